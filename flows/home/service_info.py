"""One service to a home, and the file that tells this user's other programs about it."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import BaseFileLock, FileLock, Timeout
from pydantic import BaseModel, Field, ValidationError

from snowcore.flows.common.files import write_atomically
from snowcore.flows.home import Home
from snowcore.schemas.errors import InputError

PATIENCE_S = 3


class ServiceInfo(BaseModel):
    """`service.json`. The Prefect server's keys are set once it is up."""

    url: str
    areas: list[str]
    prefect_api_url: str | None = None
    prefect_api_auth_string: str | None = Field(None, repr=False)


@contextmanager
def only_service(home: Home) -> Iterator[None]:
    """Be the home's one service for a block. The system frees the lock of one that is killed."""
    lock = _lock(home)
    try:
        lock.acquire(PATIENCE_S)
    except Timeout:
        raise InputError(f"{home.path}: another `snowcore serve` is using this home") from None
    try:
        yield
    finally:
        lock.release()


def write_service_info(home: Home, info: ServiceInfo) -> None:
    """Write `service.json`, for this user's eyes only."""
    write_atomically(home.path / "service.json", info.model_dump_json().encode(), mode=0o600)


def running_service(home: Home) -> ServiceInfo | None:
    """What is known of the service that runs on this home now, if one does."""
    try:
        with _lock(home).acquire(0):
            return None
    except Timeout:
        try:
            return ServiceInfo.model_validate_json((home.path / "service.json").read_bytes())
        except (OSError, ValidationError):
            return None


def _lock(home: Home) -> BaseFileLock:
    return FileLock(home.path / "locks" / "service")
