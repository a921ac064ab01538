from .errors import AccuracyWarning as AccuracyWarning
from .errors import InputError as InputError

__version__: str
