"""SNR of the streaming methods and the classic fills, under independent loss."""

import numpy as np

import gapmend
from benchmarks.common import parser, recordings, table
from gapmend import Spec

METHODS = {
    "`lattice`": Spec(),
    "`lattice`, delay 11": Spec(delay=11),
    "`lattice`, `catch_up=1`": Spec(catch_up=1),
    "`kalman-rls`": Spec(method="kalman-rls"),
    "`kalman-rls`, forgetting 0.998": Spec(method="kalman-rls", forgetting=0.998),
    "`rls`, forgetting 0.998": Spec(method="rls", forgetting=0.998),
    "`tracker`": Spec(method="tracker"),
    "`kalman-lms`": Spec(method="kalman-lms"),
    "`lms`": Spec(method="lms"),
    "preset `sensor`": Spec.preset("sensor"),
}
LOSSES = (0.3, 0.6, 0.85)


def main():
    options = parser(__doc__).parse_args()
    labels = ["hold last", "linear", "cubic", *METHODS]
    snrs = {}  # by [label, loss]
    for name, signal in recordings(options.data).items():
        scores = gapmend.evaluate(signal, list(METHODS.values()), loss=LOSSES).scores
        snrs[name] = np.reshape([each.snr_db for each in scores], (len(labels), len(LOSSES)))
    table(["30% loss", *labels[:5]], ([name, *snr[:5, 0]] for name, snr in snrs.items()))

    kinds = {"speech": [], "music": [], "sensors": []}
    for name, snr in snrs.items():
        kinds[next((kind for kind in kinds if name.startswith(kind)), "sensors")].append(snr)
    means = {kind: np.mean(found, axis=0) for kind, found in kinds.items() if found}
    table(
        ["30 / 60 / 85% loss", *means],
        (
            [label, *(" / ".join(f"{x:.1f}" for x in mean[i]) for mean in means.values())]
            for i, label in enumerate(labels)
        ),
    )


if __name__ == "__main__":
    main()
