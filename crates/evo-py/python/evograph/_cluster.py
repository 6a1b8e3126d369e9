"""Hands parts of a job to Dask, which schedules them and repeats those of a lost worker."""

from collections.abc import Callable
from typing import Any, TypeVar

Result = TypeVar("Result")


class _Parcel:
    """Hides its content from Dask, which would otherwise search every list for tasks."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def hand_over(self) -> "_Parcel":
        return self


def _run(part: int, task: Callable[[Any, int], Result], parcel: _Parcel) -> Result:
    return task(parcel.content, part)


def spread(
    client: Any, task: Callable[[Any, int], Result], shared: Any, parts: int
) -> list[Result]:
    """The results of `task(shared, part)` for each part, in order."""
    # Scattered data would be lost with its worker; the result of a task is made again.
    parcel = client.submit(_Parcel.hand_over, _Parcel(shared), pure=False)
    futures = client.map(_run, range(parts), task=task, parcel=parcel, pure=False)
    try:
        return list(client.gather(futures))
    finally:
        client.cancel([parcel, *futures])
