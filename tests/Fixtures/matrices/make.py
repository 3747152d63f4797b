"""Writes small matrices as NumPy, SciPy and scikit-learn save them. Run it in this folder, and then make.R.

A file holds the table of the CSV file whose name starts its own.
"""
import numpy as np
from scipy import io, sparse
from sklearn.datasets import dump_svmlight_file

random = np.random.default_rng(1)
mask = random.random((9, 6)) < 0.4
mask[4] = mask[:, 2] = False
real = np.where(mask, random.normal(size=mask.shape).round(3), 0)
real[0, 1], real[8, 5] = 1e-30, -2.5e40
whole = np.where(mask, random.integers(1, 100, mask.shape), 0)
gaps = real.copy()
gaps[1, 1] = gaps[7, 4] = np.nan
lower = np.tril(real[3:], -1)
tables = {
    "real": real, "whole": whole, "signed": -whole, "eighths": whole / 8, "flags": mask, "gaps": gaps,
    "symmetric": lower + lower.T + np.diag([1.5, 0, 2, 0, 0, -3]), "skew": lower - lower.T,
}
for name, table in tables.items():
    with open(f"{name}.csv", "w") as file:
        file.writelines(",".join(repr(float(cell)) for cell in row).replace("nan", "NaN") + "\n" for row in table)

for name in ["real", "whole", "gaps", "symmetric", "skew"]:
    io.mmwrite(f"{name}-scipy.mtx", sparse.csr_matrix(tables[name]), comment="two lines\nof comment")
    io.mmwrite(f"{name}-array.mtx", tables[name])
io.mmwrite("whole-unsigned.mtx", sparse.csc_matrix(whole.astype(np.uint32)))
io.mmwrite("flags-pattern.mtx", sparse.coo_matrix(mask), field="pattern")
rows, columns = np.tile(np.nonzero(whole), 2)
parts = np.concatenate([whole[mask] + 1, np.full(mask.sum(), -1)])
io.mmwrite("whole-repeated.mtx", sparse.coo_matrix((parts, (rows, columns)), shape=whole.shape))

x, y = real[:, 1:], real[:, 0]
dump_svmlight_file(x, y, "real-zero.svm")
dump_svmlight_file(sparse.csr_matrix(x), y, "real-one.svm", zero_based=False, comment="a comment")
dump_svmlight_file(x, y, "real-qid.svm", zero_based=False, query_id=np.arange(9) // 3)

for name, types in {
    "real": ["<f8", ">f8"], "gaps": ["<f8"], "eighths": ["<f4", ">f4", "<f2"], "flags": ["b1"],
    "signed": ["i1", "<i2", ">i2", "<i4", "<i8"], "whole": ["u1", "<u2", "<u4", "<u8"],
}.items():
    for kind in types:
        suffix = kind.replace("<", "").replace(">", "big-")
        np.save(f"{name}-{suffix}.npy", np.ascontiguousarray(tables[name].astype(kind)))
np.save("real-fortran.npy", np.asfortranarray(real))
np.save("eighths-fortran.npy", np.asfortranarray(whole / 8, dtype=np.float32))
np.savez_compressed("real-one.npz", real)
with open("real-version-3.npy", "wb") as file:
    np.lib.format.write_array(file, real, version=(3, 0))
np.save("vector.npy", y)
sparse.save_npz("sparse.npz", sparse.csr_matrix(real))
