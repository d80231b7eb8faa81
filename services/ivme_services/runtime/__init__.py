"""What a running Ivme needs: settings, keys, logs, the worker and `ivme up`."""
