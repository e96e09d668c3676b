"""netCDF, made in memory: after a failed write to a disk, HDF5 crashes the whole process."""

import io
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import xarray as xr


def netcdf_bytes(tree: "xr.DataTree") -> bytes:
    memory: Any = io.BytesIO()
    tree.to_netcdf(memory, engine="h5netcdf")
    return memory.getvalue()
