"""How well SNR and spectral SNR rank concealers of speech, with PESQ as the judge."""

import numpy as np
import soundfile
from pesq import pesq
from scipy.stats import spearmanr

from benchmarks.common import parser, table
from gapmend import Spec
from gapmend._evaluate.fills import mend
from gapmend._evaluate.loss import Loss
from gapmend._evaluate.spectrum import spectral_snr
from gapmend._signals import snr

SECONDS, PATTERNS = 8, 3
GUIDES = "SNR", "spectral SNR"


def concealers(kilohertz):
    pitch = round(22.5 * kilohertz)
    return [
        Spec.preset(f"speech-{kilohertz}k"),
        Spec(16, method="speech", pitch=pitch // 2),
        Spec(32, method="packet", pitch=pitch),
        Spec(16, method="packet", pitch=pitch // 2),
        Spec(32, method="packet", pitch=0),
        Spec(64, 0.998, 63),
        Spec(8, method="audio", history=768),
        Spec(method="pattern", history=1024),
    ]


def measures(truth, rate, spec, loss):
    fills = [mend(loss.apply(truth, n), spec, loss) for n in range(PATTERNS)]
    band = "nb" if rate == 8000 else "wb"
    each = [
        (pesq(rate, truth, x, band), snr(truth, x), spectral_snr(truth, x, rate)) for x in fills
    ]
    return np.mean(each, axis=0)


def main():
    rows = []
    for path in sorted(parser(__doc__).parse_args().data.glob("speech*.wav")):
        truth, rate = soundfile.read(path)
        loss, specs = Loss(0.1, rate // 50), concealers(rate // 1000)
        heard, *guides = np.transpose(
            [measures(truth[: SECONDS * rate], rate, spec, loss) for spec in specs]
        )
        ranks = [spearmanr(heard, each)[0] for each in guides]
        rows.append([f"`{path.stem}`", *ranks, *(heard.max() - heard[x.argmax()] for x in guides)])
    columns = [f"{what}, {by}" for what in ("rank correlation", "PESQ lost") for by in GUIDES]
    table(["recording", *columns], rows, 2)


if __name__ == "__main__":
    main()
