"""Counters for Prometheus. They belong to one process, and name routes but never patients."""

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector, generate_latest


class Metrics:
    def __init__(self) -> None:
        self._registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self._requests = Counter("lidwatch_requests", "Requests answered", ["route", "status"], registry=registry)
        self._seconds = Histogram("lidwatch_request_seconds", "Time to answer", ["route"], registry=registry)
        self.epochs = Counter("lidwatch_epochs", "Epochs committed, repeats included", registry=registry)

    def count_request(self, route: str, status: int, seconds: float) -> None:
        self._requests.labels(route, status).inc()
        self._seconds.labels(route).observe(seconds)

    def text(self) -> bytes:
        return generate_latest(self._registry)
