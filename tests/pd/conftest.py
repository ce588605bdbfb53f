"""The Pds that tests run in. One that is missing fails its tests; `make check` fetches them."""

import shutil

import pytest

from harness import BINARIES, Pd


def required(name):
    if not shutil.which(BINARIES[name]):
        pytest.fail(f"no Pd at {BINARIES[name]}; run tools/setup check", pytrace=False)
    return Pd(BINARIES[name])


@pytest.fixture
def pd():
    """The system's Pd, which on Debian 12 is 0.53."""
    return required("system")


@pytest.fixture(params=list(BINARIES))
def every_pd(request):
    return required(request.param)


@pytest.fixture(params=["0.55", "0.55-double"])
def multichannel_pd(request):
    return required(request.param)
