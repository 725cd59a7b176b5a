"""Where work runs: the session of a question, the coordinator of its jobs, and threads or a cluster."""
