from .errors import AccuracyWarning as AccuracyWarning
from .errors import InputError as InputError
from .materials.medium import PEC as PEC
from .materials.medium import Material as Material
from .materials.models import Conductor as Conductor
from .materials.models import Drude as Drude
from .materials.models import Lorentz as Lorentz
from .materials.reading import read_material as read_material
from .geometry.cell import Cell as Cell
from .geometry.cell import Inclusion as Inclusion
from .geometry.primitives import Box as Box
from .geometry.primitives import Cone as Cone
from .geometry.primitives import Cylinder as Cylinder
from .geometry.primitives import Ellipsoid as Ellipsoid
from .geometry.primitives import Helix as Helix
from .geometry.primitives import Layer as Layer
from .geometry.primitives import Prism as Prism
from .geometry.primitives import Sphere as Sphere
from .geometry.primitives import SplitRing as SplitRing
from .geometry.primitives import Torus as Torus
from .geometry.shape import Shape as Shape

__version__: str
