"""The block for Sionna, against Sionna's own exact detector. scripts/compare-sionna runs these."""

import numpy as np
import pytest

import latwave
from support import gaussian

phy = pytest.importorskip("sionna.phy")
torch = pytest.importorskip("torch")


def constellation(kind, precision="double"):
    if kind == "custom":
        points = gaussian(9, 8, complex=True)
        return phy.mapping.Constellation(
            "custom", 3, points, normalize=True, center=True, precision=precision
        )
    return phy.mapping.Constellation(kind[:3], int(kind[3:]), precision=precision)


def link(points, batch, antennas, streams, noise=0.3):
    """y, h and s, with interference that colours the noise."""
    h = gaussian(0, *batch, antennas, streams, complex=True)
    mixing = noise * gaussian(1, *batch, antennas, antennas + 2, complex=True)
    x = np.random.default_rng(2).choice(points.numpy(force=True), (*batch, streams, 1))
    y = h @ x + mixing @ gaussian(3, *batch, antennas + 2, 1, complex=True) / np.sqrt(2)
    return [torch.tensor(array) for array in (y[..., 0], h, mixing @ mixing.conj().mT)]


def both(*arguments, **options):
    classes = (latwave.sionna.Detector, phy.mimo.MaximumLikelihoodDetector)
    return [detector(*arguments, **options) for detector in classes]


def assert_same(found, expected, slack=1.1e-3):
    assert (found.shape, found.dtype) == (expected.shape, expected.dtype)
    torch.testing.assert_close(found, expected, atol=slack, rtol=slack * 1e-3)


@pytest.mark.parametrize("with_prior", [False, True])
@pytest.mark.parametrize("hard_out", [False, True])
@pytest.mark.parametrize("method", ["maxlog", "app"])
@pytest.mark.parametrize("output", ["bit", "symbol"])
@pytest.mark.parametrize(
    ("kind", "antennas", "streams"),
    [("qam2", 4, 4), ("qam4", 2, 3), ("qam6", 3, 2), ("pam3", 2, 2), ("custom", 4, 3)],
)
def test_it_gives_what_sionna_does(kind, antennas, streams, output, method, hard_out, with_prior):
    points = constellation(kind)
    inputs = link(points(), (5, 8), antennas, streams)
    if with_prior:
        width = points.num_bits_per_symbol if output == "bit" else points.num_points
        inputs.append(torch.tensor(2 * gaussian(4, 5, 8, streams, width)))
    detectors = both(
        output, method, streams, constellation=points, hard_out=hard_out, precision="double"
    )
    found, expected = (detector(*inputs) for detector in detectors)
    if output == "symbol" and not hard_out:
        found, expected = found.log_softmax(-1), expected.log_softmax(-1)
    assert_same(found, expected, 2.1e-3 if method == "app" else 1e-8)


@pytest.mark.parametrize(("kind", "bits"), [("qam", 8), ("qam", 12), ("pam", 1), ("pam", 11)])
def test_every_size_has_sionnas_labels(kind, bits):
    ours, theirs = both("bit", "maxlog", 1, kind, bits, precision="double")
    inputs = link(ours.constellation(), (20,), 2, 1)
    assert_same(ours(*inputs), theirs(*inputs), 1e-8)


def test_single_precision_and_a_clip():
    ours = latwave.sionna.Detector("bit", "maxlog", 2, "qam", 4, clip=5, threads=2)
    inputs = link(ours.constellation(), (3000,), 4, 2)
    expected = phy.mimo.MaximumLikelihoodDetector("bit", "maxlog", 2, "qam", 4)(*inputs)
    assert expected.dtype == torch.float32 and expected.abs().max() > 5
    assert_same(ours(*inputs), expected.clamp(-5, 5), 1e-2)


def test_batches_broadcast():
    ours, theirs = both("bit", "maxlog", 2, "qam", 2, precision="double")
    y, h, s = link(ours.constellation(), (3, 4), 2, 2)
    prior = torch.tensor(gaussian(5, 2, 2))
    expected = theirs(y, h[:, :1].expand(h.shape), s[0, 0].expand(s.shape), prior)
    assert_same(ours(y, h[:, :1], s[0, 0], prior), expected, 1e-8)
    assert_same(ours(y, h[:, :1].expand(h.shape), s[0, 0].expand(s.shape), prior), expected, 1e-8)
    assert_same(ours(y[0, 0], h[0, 0], s[0, 0], prior), expected[0, 0], 1e-8)
    assert ours(y[0, 0], h[0, 0].expand(7, 2, 2), s[0, 0]).shape == (7, 2, 2)
    assert ours(y[:0], h[:0], s[:0]).shape == (0, 4, 2, 2)


@pytest.mark.parametrize("method", ["maxlog", "app"])
@pytest.mark.parametrize("output", ["bit", "symbol"])
def test_priors_may_be_certain(output, method):
    detectors = both(output, method, 3, "qam", 4, precision="double")
    inputs = link(detectors[0].constellation(), (20,), 3, 3)
    prior = torch.tensor(gaussian(4, 20, 3, 4 if output == "bit" else 16))
    prior[:, 0, 1:], prior[:, 1, 0] = -np.inf, np.inf if output == "bit" else -np.inf
    found, expected = (detector(*inputs, prior) for detector in detectors)
    if output == "symbol":
        found, expected = found.log_softmax(-1), expected.log_softmax(-1)
    assert_same(found.clamp(-1e8, 1e8), expected.clamp(-1e8, 1e8), 2.1e-3)


@pytest.mark.parametrize(("output", "hard_out"), [("bit", False), ("symbol", True)])
def test_it_works_inside_ofdm_detectors(output, hard_out):
    # Two cells, so that each receiver has the other's streams as interference.
    grid = phy.ofdm.ResourceGrid(
        4, 8, 30e3, 2, 2, pilot_pattern="kronecker", pilot_ofdm_symbol_indices=[1]
    )
    streams = phy.mimo.StreamManagement(np.eye(2, dtype=int), 2)
    y = torch.tensor(gaussian(0, 3, 2, 4, 4, 8, complex=True))
    h = torch.tensor(gaussian(1, 3, 2, 4, 2, 2, 4, 8, complex=True))
    variances = torch.tensor(0.01), torch.tensor(0.2)
    prior = torch.tensor(gaussian(2, 3, 2, 2, *((96,) if output == "bit" else (24, 16))))
    detectors = both(output, "maxlog", 2, "qam", 4, hard_out=hard_out)
    plain = [phy.ofdm.OFDMDetector(each, output, grid, streams) for each in detectors]
    assert_same(*(each(y, h, *variances) for each in plain), 1e-2)
    # Sionna's block for priors serves one receiver.
    streams = phy.mimo.StreamManagement(np.ones((1, 2), int), 2)
    detectors = both(output, "maxlog", 4, "qam", 2, hard_out=hard_out)
    prior = prior[..., :48] if output == "bit" else prior[..., :4]
    informed = [
        phy.ofdm.OFDMDetectorWithPrior(each, output, grid, streams, "qam", 2) for each in detectors
    ]
    assert_same(*(each(y[:, :1], h[:, :1], prior, *variances) for each in informed), 1e-2)


def test_it_says_that_it_is_not_differentiable():
    detector = latwave.sionna.Detector("bit", "maxlog", 2, "qam", 2)
    y, h, s = link(detector.constellation(), (3,), 2, 2)
    llr = detector(y, h.clone().requires_grad_(), s)
    assert torch.equal(llr, detector(y, h, s))
    with pytest.raises(RuntimeError, match="not differentiable"):
        llr.sum().backward()


def test_a_compiled_model_may_hold_it():
    detector = latwave.sionna.Detector("bit", "maxlog", 2, "qam", 2)
    y, h, s = link(detector.constellation(), (3,), 2, 2)
    compiled = torch.compile(lambda y: 2 * detector(y + 0, h, s), backend="eager")
    assert torch.equal(compiled(y), 2 * detector(y, h, s))


def test_bad_input_names_its_cause():
    for arguments, options, words in [
        (("bits", "app", 2), {}, "output"),
        (("bit", "exact", 2), {}, "demapping_method"),
        (("bit", "app", 0), {}, "num_streams"),
        (("symbol", "app", 2), {"clip": 20}, "clip"),
    ]:
        with pytest.raises(ValueError, match=words):
            latwave.sionna.Detector(*arguments, "qam", 2, **options)
    detector = latwave.sionna.Detector("bit", "app", 2, "qam", 2)
    y, h, s = link(detector.constellation(), (3,), 3, 2)
    for inputs, words in [
        ((y, h.mT, s), r"h has the shape \[3, 2, 3\], but needs \[..., 3, 2\]"),
        ((y, h, s[..., 0, 0]), "s has the shape"),
        ((y, h, s, torch.zeros(3, 2, 4)), "prior has the shape"),
        ((y, h, -s), "positive definite"),
    ]:
        with pytest.raises(ValueError, match=words):
            detector(*inputs)
