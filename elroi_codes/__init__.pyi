from ._support.errors import InputError as InputError
from ._workers import Workers as Workers
from .ids._codebook import Codebook as Codebook
from .ids._codebook import Match as Match
from .ids._idfile import IdFile as IdFile
from .ids._idfile import format_ids as format_ids
from .ids._idfile import read_id_file as read_id_file
from .ids._idfile import read_ids as read_ids
from .ids._idfile import write_ids as write_ids
from .ids._values import BeaconId as BeaconId
from .ids._values import Clock as Clock
from .ids._values import CodeShape as CodeShape

__version__: str
