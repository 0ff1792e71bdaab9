"""Sign a site's manifest, and check such a signature. The manifest holds the checksums of the other files.

Keys are OpenSSH's Ed25519 keys, so `ssh-keygen` makes and guards them. A signature is in OpenSSH's own format, which
its file PROTOCOL.sshsig defines, so `ssh-keygen -Y verify` can check it too.

`cryptography` is imported where it is used, since every registry command loads this file and few of them sign.
"""

import base64
import hashlib
import re
import textwrap
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from elroi_codes import InputError
from elroi_codes._support.files import PathLike
from elroi_codes._support.text import read_text, unix_lines

_NAMESPACE = b"elroi-registry"  # It keeps a signature that was made for another purpose from passing for one of ours.
_KEY_TYPE = b"ssh-ed25519"
_SIGNATURE_BYTES = 64
_ARMOUR = "-----BEGIN SSH SIGNATURE-----\n{}\n-----END SSH SIGNATURE-----\n"
_ARMOURED = re.compile(_ARMOUR.format("([A-Za-z0-9+/=\n]*)"))
_PUBLIC_KEY = re.compile(r"ssh-ed25519[ \t]+([A-Za-z0-9+/]{68})(?![A-Za-z0-9+/])")
_HOW_TO_MAKE_ONE = "`ssh-keygen -t ed25519 -f KEY` makes the private key KEY and the public key KEY.pub."


def _strings(*parts: bytes) -> bytes:
    """The parts as SSH sends them, each after its length."""
    return b"".join(len(part).to_bytes(4) + part for part in parts)


@dataclass(frozen=True)
class PublicKey:
    """The 32 bytes of an Ed25519 public key. As text, it is what an OpenSSH `.pub` file starts with."""

    raw: bytes

    @classmethod
    def parse(cls, text: str) -> "PublicKey | None":
        """The one key in some text, or `None` if there is not exactly one."""
        blobs = {base64.b64decode(encoded) for encoded in _PUBLIC_KEY.findall(text)}
        keys = [key for blob in blobs if (key := cls(blob[-32:])).blob == blob]
        return keys[0] if len(keys) == 1 else None

    @property
    def blob(self) -> bytes:
        return _strings(_KEY_TYPE, self.raw)

    @property
    def fingerprint(self) -> str:
        """What `ssh-keygen -l` prints for the key."""
        return "SHA256:" + base64.b64encode(hashlib.sha256(self.blob).digest()).decode().rstrip("=")

    def __str__(self) -> str:
        return f"{_KEY_TYPE.decode()} {base64.b64encode(self.blob).decode()}"


@dataclass(frozen=True)
class PrivateKey:
    """A key to sign with: the file that it came from, its public half, and the function that signs."""

    path: Path
    public: PublicKey
    sign: Callable[[bytes], bytes]


def read_public_key(path: PathLike) -> PublicKey:
    text = read_text(path)
    if key := PublicKey.parse(text.content):
        return key
    if "PRIVATE KEY" in text.content:
        raise InputError(f"{text.name} is a private key; give the public one, whose name ends in .pub.")
    raise InputError(
        f"{text.name} does not hold one OpenSSH Ed25519 public key; ask the registrar for their .pub file."
    )


def read_private_key(path: PathLike, passphrase: Callable[[str], str] | None) -> PrivateKey:
    """Read a key. If a passphrase guards it, `passphrase` is called with its path to get that."""
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives import serialization
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

    text = read_text(path)
    data, password = unix_lines(text.content).encode(), None
    try:
        try:
            secret = serialization.load_ssh_private_key(data, None)
        except TypeError:  # The key is guarded.
            if passphrase is None:
                raise InputError(
                    f"{text.name} is guarded by a passphrase; run this in a terminal, to type it."
                ) from None
            password = passphrase(text.name).encode()
            secret = serialization.load_ssh_private_key(data, password)
    except InputError:
        raise
    except (TypeError, UnsupportedAlgorithm, ValueError):
        if password is not None:
            raise InputError(f"That is not the passphrase of {text.name}; try again.") from None
        is_public = PublicKey.parse(text.content) is not None
        what = "a public key, and signing needs the private one" if is_public else "no OpenSSH private key"
        raise InputError(f"{text.name} is {what}. {_HOW_TO_MAKE_ONE}") from None
    if not isinstance(secret, Ed25519PrivateKey):
        raise InputError(f"{text.name} is not an Ed25519 key. {_HOW_TO_MAKE_ONE}")
    return PrivateKey(Path(path), PublicKey(secret.public_key().public_bytes_raw()), secret.sign)


def _signed_data(manifest: bytes) -> bytes:
    return b"SSHSIG" + _strings(_NAMESPACE, b"", b"sha512", hashlib.sha512(manifest).digest())


def _envelope(key: PublicKey, signature: bytes) -> bytes:
    version = (1).to_bytes(4)
    return b"SSHSIG" + version + _strings(key.blob, _NAMESPACE, b"", b"sha512", _strings(_KEY_TYPE, signature))


def sign(manifest: bytes, keys: Sequence[PrivateKey]) -> bytes:
    """The file of signatures. That of the last key comes first, since `ssh-keygen` reads only one."""
    envelopes = (_envelope(key.public, key.sign(_signed_data(manifest))) for key in reversed(keys))
    lines = (textwrap.fill(base64.b64encode(envelope).decode(), 70) for envelope in envelopes)
    return "".join(map(_ARMOUR.format, lines)).encode()


def has_signed(key: PublicKey, manifest: bytes, signatures: bytes) -> bool:
    """Whether a file of signatures holds this key's true signature of the manifest."""
    from cryptography.exceptions import InvalidSignature
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

    for encoded in _ARMOURED.findall(unix_lines(signatures.decode("ascii", "replace"))):
        with suppress(InvalidSignature, ValueError):
            envelope = base64.b64decode(encoded)
            signature = envelope[-_SIGNATURE_BYTES:]
            if envelope == _envelope(key, signature):
                Ed25519PublicKey.from_public_bytes(key.raw).verify(signature, _signed_data(manifest))
                return True
    return False
