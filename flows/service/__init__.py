"""The running service: its web server, queue workers, Prefect server and deployments."""
