"""A Meshtastic or MeshCore node as a block."""

import functools
from typing import Any

from nlc_core.mesh.meshcore import MeshCoreRadio
from nlc_core.mesh.meshtastic import MeshtasticRadio

from .radios.ports import RadioBlock


class meshtastic_radio(RadioBlock):
    """A `MeshtasticRadio` as a block, with the same parameters."""

    @functools.wraps(MeshtasticRadio.__init__, assigned=())
    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__("nlc_meshtastic_radio", MeshtasticRadio(*arguments, **settings))


class meshcore_radio(RadioBlock):
    """A `MeshCoreRadio` as a block, with the same parameters."""

    @functools.wraps(MeshCoreRadio.__init__, assigned=())
    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__("nlc_meshcore_radio", MeshCoreRadio(*arguments, **settings))
