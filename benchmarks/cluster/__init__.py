"""Workers in processes, and on hosts. Those are network namespaces, which need root."""
