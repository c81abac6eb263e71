"""What runs in the controller's process. It never imports `worker`."""
