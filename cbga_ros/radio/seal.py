"""Encrypts and authenticates packets with ChaCha20-Poly1305, and refuses those heard before.

    in the clear   version, session (16 bytes), counter (4)
    encrypted      epoch (8), its time in ms (8), whether it asks, answers (8 each), payload
    tag            16 bytes, over both

Each start of a radio draws a session, from which HKDF derives a key of its own. The counter is the
nonce, so none is used twice with one key, and nothing has to survive a restart.
"""

import enum
import math
import secrets
import struct
from collections import Counter
from dataclasses import dataclass

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

from cbga_ros.radio.freshness import NO_EPOCH, WINDOW_S, Counters, Epochs, Stamp

_VERSION = 1
_SESSION_BYTES = 16
_CLEAR = struct.Struct(f"<B{_SESSION_BYTES}sI")
_SECRET = struct.Struct("<QQ?B")
_TAG_BYTES = 16
_ANSWER_BYTES = 8  # the end of the tag of the packet that asked, which nobody could foresee
_MAX_ANSWERS = 8
_MAX_COUNTER = 2**32 - 1
OVERHEAD_BYTES = _CLEAR.size + _SECRET.size + _MAX_ANSWERS * _ANSWER_BYTES + _TAG_BYTES

_QUESTION_S = WINDOW_S  # for which an answer counts
_SPEAK_EVERY_S = 0.25  # at most, with nothing but a question or answers. Beacons come sooner
_PROOF_S = 10.0  # for a new sender to be proven, before its packets count as refused
_FORGET_S = 20 * WINDOW_S
_MAX_UNPROVEN = 1024


class Refusal(str, enum.Enum):
    """Why a packet was not taken."""

    WRONG_KEY = "were sealed with another key, or altered"
    REPLAYED = "were heard before, or came too late"
    UNPROVEN = "are recordings, or come from a radio that does not hear this one"


@dataclass
class _Sender:
    cipher: ChaCha20Poly1305
    counters: Counters
    heard_s: float


class Seal:
    """Seals one radio's packets, and opens those of the others.

    `now_s` never steps, and runs on while the computer sleeps.
    """

    def __init__(self, key: bytes, now_s: float, *, visitor: bool = False) -> None:
        self.opened = 0
        self.refused: Counter[Refusal] = Counter()
        self._key = key
        self._epochs = Epochs(now_s, visitor=visitor)
        self._begin_session()
        self._senders: dict[bytes, _Sender] = {}
        self._unproven: dict[bytes, tuple[float, int]] = {}  # by session: since when, and packets
        self._asked_s: dict[bytes, float] = {}  # by the answer that is expected
        self._answers: dict[bytes, bytes] = {}  # owed, by session
        self._must_ask = False
        self._spoke_s = -math.inf

    def seal(self, payload: bytes, now_s: float) -> bytes:
        """Encrypt a payload, and return the packet to broadcast."""
        if self._counter == _MAX_COUNTER:
            self._begin_session()
        self._counter += 1
        epoch, time_s = self._epochs.stamp(now_s)
        answers = list(self._answers.values())[-_MAX_ANSWERS:]
        clear = _CLEAR.pack(_VERSION, self._session, self._counter)
        secret = _SECRET.pack(epoch, round(time_s * 1000), self._must_ask, len(answers))
        plain = b"".join([secret, *answers, payload])
        packet = clear + self._cipher.encrypt(_nonce(self._counter), plain, clear)
        if self._must_ask:
            self._asked_s = {a: s for a, s in self._asked_s.items() if now_s - s <= _QUESTION_S}
            self._asked_s[packet[-_ANSWER_BYTES:]] = now_s
        self._must_ask, self._answers, self._spoke_s = False, {}, now_s
        return packet

    def open(self, packet: bytes, now_s: float) -> bytes | None:
        """Verify and decrypt a packet.

        Returns None unless a holder of the key has just sent it, and it is heard the first time.
        """
        if len(packet) < _CLEAR.size + _SECRET.size + _TAG_BYTES:
            self.refused[Refusal.WRONG_KEY] += 1
            return None
        _, session, counter = _CLEAR.unpack_from(packet)
        if session == self._session:
            return None
        sender = self._senders.get(session)
        cipher = sender.cipher if sender else self._derive(session)
        try:
            plain = cipher.decrypt(_nonce(counter), packet[_CLEAR.size :], packet[: _CLEAR.size])
        except InvalidTag:
            self.refused[Refusal.WRONG_KEY] += 1
            return None
        if sender and not sender.counters.is_new(counter):
            self.refused[Refusal.REPLAYED] += 1
            return None
        epoch, time_ms, asks, count = _SECRET.unpack_from(plain)
        end = _SECRET.size + count * _ANSWER_BYTES
        if asks and len(self._answers) < _MAX_UNPROVEN:
            self._answers[session] = packet[-_ANSWER_BYTES:]
        stamp = Stamp(epoch, time_ms / 1000)
        if not self._is_fresh(session, stamp, plain[_SECRET.size : end], now_s):
            return None
        self._epochs.hear(stamp, now_s)
        counters = sender.counters if sender else Counters()
        counters.take(counter)
        self._senders[session] = _Sender(cipher, counters, now_s)
        self._unproven.pop(session, None)
        self.opened += 1
        return plain[end:]

    def has_to_speak(self, now_s: float) -> bool:
        """Whether a packet is due even if there is no payload."""
        return (self._must_ask or bool(self._answers)) and now_s - self._spoke_s >= _SPEAK_EVERY_S

    def longest_silence_s(self, now_s: float) -> float:
        """The longest time since any sender of the last minute was heard."""
        return max((now_s - sender.heard_s for sender in self._senders.values()), default=0.0)

    def review(self, now_s: float) -> None:
        """Forget the senders whose packets are all too old to be taken again.

        Call it now and then.
        """
        self._senders = {k: s for k, s in self._senders.items() if now_s - s.heard_s < _FORGET_S}
        for session, (since_s, packets) in list(self._unproven.items()):
            if now_s - since_s > _PROOF_S:
                self.refused[Refusal.UNPROVEN] += packets
                del self._unproven[session]

    def _is_fresh(self, session: bytes, stamp: Stamp, answers: bytes, now_s: float) -> bool:
        if stamp.epoch == NO_EPOCH:
            return False
        if stamp.epoch not in self._epochs:
            each = (answers[k : k + _ANSWER_BYTES] for k in range(0, len(answers), _ANSWER_BYTES))
            if all(now_s - self._asked_s.get(answer, -math.inf) > _QUESTION_S for answer in each):
                self._must_ask = True
                since_s, packets = self._unproven.get(session, (now_s, 0))
                if packets or len(self._unproven) < _MAX_UNPROVEN:
                    self._unproven[session] = since_s, packets + 1
                return False
            self._epochs.believe(stamp, now_s)
        if self._epochs.is_fresh(stamp, now_s):
            return True
        if self._epochs.is_late(stamp, now_s):  # and not just overtaken by the proof
            self.refused[Refusal.REPLAYED] += 1
        return False

    def _begin_session(self) -> None:
        self._session, self._counter = secrets.token_bytes(_SESSION_BYTES), 0
        self._cipher = self._derive(self._session)

    def _derive(self, session: bytes) -> ChaCha20Poly1305:
        return ChaCha20Poly1305(HKDF(SHA256(), 32, session, b"cbga_ros radio").derive(self._key))


def counter_of(packet: bytes) -> int:
    """What a packet claims its counter to be, verified or not."""
    return int(_CLEAR.unpack_from(packet)[2]) if len(packet) >= _CLEAR.size else 0


def _nonce(counter: int) -> bytes:
    return counter.to_bytes(12, "little")
