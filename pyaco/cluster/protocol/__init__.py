"""What is said: messages, their encoding, and a channel that loses none. No sockets."""
