"""What stops a study through no fault of its inputs."""


class ClusterError(RuntimeError):
    """The cluster was lost, or cannot run members. Those that had finished are kept."""
