"""The documents of many plans together: an order for each vendor, and the rest store by store."""
