"""A column in the memory of a simulation's device, for any library that speaks DLPack."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ejecta import _core

CPU, CUDA = 1, 2
"""DLPack's numbers for them."""


class DeviceColumn:
    """Give it to `cupy.from_dlpack` or `torch.from_dlpack`; on the CPU, to NumPy's too."""

    def __init__(self, array: "_core.DeviceArray", name: str) -> None:
        self._array = array
        self._name = name

    def __dlpack_device__(self) -> tuple[int, int]:
        return (CPU, 0) if self._array.gpu < 0 else (CUDA, self._array.gpu)

    def __dlpack__(
        self,
        *,
        stream: Any = None,
        max_version: tuple[int, int] | None = None,
        dl_device: tuple[int, int] | None = None,
        copy: bool | None = None,
    ) -> Any:
        """The values are already there, so no stream has to wait."""
        if copy or (dl_device is not None and tuple(dl_device) != self.__dlpack_device__()):
            raise BufferError("a device column is only lent in place; Simulation.particles copies")
        return self._array.capsule(self._name == "id")

    def __len__(self) -> int:
        return self._array.size

    def __repr__(self) -> str:
        device = "cpu" if self._array.gpu < 0 else f"cuda:{self._array.gpu}"
        return f"<{self._name} of {len(self)} particles, on {device}>"
