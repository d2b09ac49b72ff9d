"""Exact MIMO detection as a block of Sionna 2. It needs the extra ``latwave[sionna]``."""

from __future__ import annotations

import math
from typing import Any, NoReturn

import numpy as np

from ._detection import detect

try:
    import torch
    from sionna.phy import Block
    from sionna.phy.mapping import Constellation
except ModuleNotFoundError as error:
    raise ImportError("latwave.sionna needs Sionna 2: pip install 'latwave[sionna]'") from error

__all__ = ["Detector"]

# The library knows PAM and QAM of up to so many bits by name, with Sionna's labels.
_MOST_NAMED_BITS = {"pam": 10, "qam": 12}
# Priors are limited to this, which outweighs any likelihood and leaves doubles seven decimals.
_CERTAIN = 1e9


class _NoGradient(torch.autograd.Function):
    """Ties an output to its inputs, so that training fails instead of missing their gradient."""

    @staticmethod
    def forward(context: Any, output: torch.Tensor, *inputs: torch.Tensor) -> torch.Tensor:
        return output.clone()

    @staticmethod
    def backward(context: Any, *gradients: torch.Tensor) -> NoReturn:
        raise RuntimeError(
            "latwave.sionna.Detector is not differentiable; detach its output to train what follows"
        )


def _array(tensor: torch.Tensor, own_axes: int) -> Any:
    """An expanded batch axis shrinks back to 1, so that a shared channel is prepared once."""
    strides = tensor.stride()[: tensor.dim() - own_axes]
    index = tuple(slice(1 if stride == 0 else None) for stride in strides)
    return tensor[index].numpy(force=True)


def _require_last_axes(name: str, tensor: torch.Tensor, *lengths: int) -> None:
    if tuple(tensor.shape[-len(lengths) :]) != lengths:
        wanted = ", ".join(map(str, lengths))
        raise ValueError(f"{name} has the shape {list(tensor.shape)}, but needs [..., {wanted}]")


class Detector(Block):
    """Sionna's ``MaximumLikelihoodDetector``, by a search instead of a sum over all vectors.

    It has the same arguments and call, and gives the same results, except that logits are
    normalised. With "app", each soft value is proved to be within 1e-3. It runs on the CPU in
    double precision, wherever the tensors lie.

    **It is not differentiable**: a backward pass through it raises ``RuntimeError``.

    Args:
        output: "bit" for LLRs, or "symbol" for the logits of the points.
        demapping_method: "maxlog" or "app".
        num_streams: The number of transmitted streams.
        constellation_type: "qam", "pam", or "custom" with a constellation.
        num_bits_per_symbol: For "qam" and "pam".
        constellation: In place of those two. Its points are read at each call.
        hard_out: Give bits, or the indices of points, instead of soft values.
        precision: That of the output: "single" or "double". By default, Sionna's.
        device: That of the output. By default, Sionna's.
        clip: Limit each LLR to ±clip, which makes large channels much cheaper.
        threads: By default, as many as PyTorch uses.
    """

    def __init__(
        self,
        output: str,
        demapping_method: str,
        num_streams: int,
        constellation_type: str | None = None,
        num_bits_per_symbol: int | None = None,
        constellation: Constellation | None = None,
        hard_out: bool = False,
        precision: str | None = None,
        device: str | None = None,
        *,
        clip: float | None = None,
        threads: int | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(precision=precision, device=device, **kwargs)
        if output not in ("bit", "symbol"):
            raise ValueError(f"output: it is {output!r}, but must be 'bit' or 'symbol'")
        if demapping_method not in ("app", "maxlog"):
            raise ValueError(
                f"demapping_method: it is {demapping_method!r}, but must be 'app' or 'maxlog'"
            )
        if not num_streams >= 1:
            raise ValueError(f"num_streams: it is {num_streams}, but must be at least 1")
        if clip is not None and not (output == "bit" and clip > 0):
            raise ValueError("clip: it must be positive, and applies only to the output 'bit'")
        self._output, self._demapping, self._streams = output, demapping_method, num_streams
        self._hard_out, self._clip, self._threads = hard_out, clip, threads
        self._constellation = Constellation.check_or_create(
            constellation_type=constellation_type,
            num_bits_per_symbol=num_bits_per_symbol,
            constellation=constellation,
            precision=precision,
            device=device,
        )

    @property
    def constellation(self) -> Constellation:
        """The constellation of every stream."""
        return self._constellation

    # PyTorch cannot trace the library, so a compiled model runs this as it is.
    @torch.compiler.disable
    def call(
        self,
        y: torch.Tensor,
        h: torch.Tensor,
        s: torch.Tensor,
        prior: torch.Tensor | None = None,
    ) -> torch.Tensor:
        """Detects x in y = hx + n. The batch axes broadcast.

        Args:
            y: The received vectors, [..., antennas].
            h: The channels, [..., antennas, num_streams].
            s: The covariances of the noise n, [..., antennas, antennas].
            prior: Shaped as a soft output: the bits' LLRs, or the points' logits.

        Returns:
            For bits, [..., num_streams, num_bits_per_symbol]. For symbols, the logits
            [..., num_streams, num_points], or with hard_out the indices [..., num_streams].
        """
        constellation, is_bits = self._constellation, self._output == "bit"
        bits, antennas = constellation.num_bits_per_symbol, y.shape[-1]
        soft_shape = (self._streams, bits if is_bits else 2**bits)
        _require_last_axes("h", h, antennas, self._streams)
        _require_last_axes("s", s, antennas, antennas)
        batches = [y.shape[:-1], h.shape[:-2], s.shape[:-2]]
        if prior is not None:
            _require_last_axes("prior", prior, *soft_shape)
            batches.append(prior.shape[:-2])
        batch = np.broadcast_shapes(*batches)

        is_index = self._hard_out and not is_bits
        shape = batch + soft_shape[: 2 - is_index]
        output = torch.empty(shape, dtype=torch.int32 if is_index else self.dtype)
        if math.prod(batch) > 0:
            # The vectors keep the whole batch, which the others may have lost.
            vectors = y.expand(*batch, antennas).numpy(force=True)
            found = self._detect(vectors, h, s, prior)
            output.copy_(torch.from_numpy(found.reshape(shape)))
        output = output.to(self.device)

        inputs = [y, h, s, constellation.points, *([] if prior is None else [prior])]
        if not self._hard_out and any(tensor.requires_grad for tensor in inputs):
            return _NoGradient.apply(output, *inputs)
        return output

    def _detect(self, y: Any, h: torch.Tensor, s: torch.Tensor, prior: torch.Tensor | None) -> Any:
        constellation, is_bits = self._constellation, self._output == "bit"
        kind, bits = constellation.constellation_type, constellation.num_bits_per_symbol
        given: dict[str, Any] = {
            "noise_covariance": _array(s.to(self.cdtype), 2),
            "threads": torch.get_num_threads() if self._threads is None else self._threads,
        }
        if bits <= _MOST_NAMED_BITS.get(kind, 0):
            given["constellation"] = f"{kind}{2**bits}"
        else:
            given["points"] = constellation().numpy(force=True)
        if prior is not None and is_bits:
            given["prior"] = _array(prior.flatten(-2), 1).clip(-_CERTAIN, _CERTAIN)
        elif prior is not None:
            given["symbol_prior"] = _array(prior, 2).clip(-_CERTAIN, _CERTAIN)
        channels = _array(h.to(self.cdtype), 2)

        # Max-log decisions are those of the most probable vector, and need no soft values.
        if self._hard_out and self._demapping == "maxlog":
            best = detect(y, channels, **given).bits
            return best if is_bits else best.reshape(-1, bits) @ 2 ** np.arange(bits)[::-1]
        given["demapping"] = self._demapping
        if not is_bits:
            logits = detect(y, channels, logits=True, **given).logits
            return logits.argmax(axis=-1) if self._hard_out else logits
        # Any clip keeps the sign.
        llr = detect(y, channels, llr=True, clip=1 if self._hard_out else self._clip, **given).llr
        return llr > 0 if self._hard_out else llr
