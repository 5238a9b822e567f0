"""Refusing a Dask cluster that has other software than this process.

Dask's messages change between its versions, and another bnc could read a task differently.
"""

import asyncio
import hashlib
import platform
from collections.abc import Iterator
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from bnc.support.errors import InputError

INSTALL = "install 'bnc-sched[cluster]' there"
OTHER_BNC = "has another version of bnc than this machine; install the same on both"


def require_same_software(client: Any, address: str) -> None:
    reports = client.get_versions()
    _require_same_dask(f"scheduler at {address}", reports["scheduler"])
    for name, versions in reports["workers"].items():
        _require_same_dask(f"worker at {name}", versions)
    _require_same_bnc(client, address)


def require_same_scheduler(address: str, seconds: float) -> None:
    """If it will tell its versions. This needs no client, which a much older one turns away."""
    from distributed import Security, rpc

    async def ask() -> Any:
        security = Security().get_connection_args("client")
        async with rpc(address, timeout=seconds, connection_args=security) as scheduler:
            return await scheduler.versions()

    try:
        versions = asyncio.run(ask())
    except Exception:
        return
    _require_same_dask(f"scheduler at {address}", versions)


def _require_same_dask(member: str, versions: dict[str, Any]) -> None:
    """`versions` is what the scheduler or a worker reports of itself."""
    packages = versions.get("packages", {})
    pairs = {name: (packages.get(name), version(name)) for name in ("distributed", "dask")}
    pairs["Python"] = _series(packages.get("python", "")), _series(platform.python_version())
    for name, (theirs, ours) in pairs.items():
        if theirs != ours:
            raise InputError(
                f"the Dask {member} has {name} {theirs or 'of an unknown version'}, and this "
                f"machine has {ours}; install the same on both"
            )


def _require_same_bnc(client: Any, address: str) -> None:
    """The scheduler unpacks each task too, so it needs bnc as the workers do."""

    def answers(*call: Any) -> Iterator[tuple[str, Any]]:
        # A worker may be leaving.
        for name, answer in client.run(*call, on_error="ignore").items():
            yield f"worker at {name}", answer
        yield f"scheduler at {address}", client.run_on_scheduler(*call)

    # First a function of the standard library, because ours cannot be unpacked where it is missing.
    for module, fault in (("bnc", f"lacks bnc; {INSTALL}"), (__name__, OTHER_BNC)):
        for member, spec in answers(find_spec, module):
            if spec is None:
                raise InputError(f"the Dask {member} {fault}")
    ours = source_digest()
    for member, theirs in answers(source_digest):
        if theirs != ours:
            raise InputError(f"the Dask {member} {OTHER_BNC}")


def source_digest() -> str:
    """Checkouts that differ can have one version number. Line ends do not count."""
    modules = (file for file in Path(__file__).parents[1].rglob("*.py") if file.stem.isidentifier())
    texts = (file.read_text(encoding="utf-8") for file in modules)
    return hashlib.sha256("".join(sorted(texts)).encode()).hexdigest()


def _series(python: str) -> str:
    return ".".join(python.split(".")[:2])
