"""What the Python package adds to a small fit, and a large fit beside scikit-learn's LassoCV. Prints Markdown."""

import multiprocessing
import statistics
import time
import warnings
from typing import Any

import numpy as np
from sklearn.linear_model import LassoCV

import orleans_vif as ov

TARGETS = 5
PEER_LIMIT = 120


def simulate(rows: int, columns: int) -> tuple[Any, Any]:
    random = np.random.default_rng(1)
    X = random.normal(size=(rows, columns))
    return X, 0.3 * X[:, :TARGETS].sum(axis=1) + random.normal(size=rows)


def seconds(estimator: Any, X: Any, y: Any) -> float:
    start = time.perf_counter()
    estimator.fit(X, y)
    return time.perf_counter() - start


def main() -> None:
    warnings.simplefilter("ignore")
    X, y = simulate(500, 50)
    small = ov.RobustRegressor()
    print(f"The first fit, which starts the engine, takes {seconds(small, X, y):.2f} s.")
    rounds = [(seconds(small, X, y), small.result_.json["timings"]) for _ in range(101)]
    own = statistics.median(timings["readSeconds"] + timings["selectSeconds"] for _, timings in rounds)
    whole = statistics.median(wall for wall, _ in rounds)
    print(f"A repeated fit on 500 × 50 takes {1000 * whole:.1f} ms, of which the engine's job is {1000 * own:.1f}.\n")

    X, y = simulate(5000, 5000)
    over, slow = peer_seconds(X, y)
    print("| `fit` on 5,000 × 5,000 | Seconds | `LassoCV` ÷ this | True terms | False terms |\n" + "| --- " * 5 + "|")
    print(f"| `LassoCV(n_jobs=-1)` | {over}{slow:.3g} | 1 | | |")
    for method in ("robust-vif", "robust-stepwise"):
        ours = ov.RobustRegressor(method=method)
        taken = statistics.median(seconds(ours, X, y) for _ in range(5))
        true, false = np.count_nonzero(ours.coef_[:TARGETS]), np.count_nonzero(ours.coef_[TARGETS:])
        print(f"| `{method}` | {taken:.2f} | {over}{slow / taken:.0f} | {true} of {TARGETS} | {false} |")


def peer_seconds(X: Any, y: Any) -> tuple[str, float]:
    """The time of LassoCV, or "over " and the limit at which it was stopped."""
    peer = multiprocessing.get_context("fork").Process(target=LassoCV(n_jobs=-1).fit, args=(X, y))
    start = time.perf_counter()
    peer.start()
    peer.join(PEER_LIMIT)
    taken, is_running = time.perf_counter() - start, peer.is_alive()
    if peer.exitcode:
        raise RuntimeError("LassoCV failed.")
    peer.kill()
    peer.join()
    return "over " if is_running else "", taken


if __name__ == "__main__":
    main()
