import os

# Set before any notebook's kernel starts. Bars differ from run to run, and nbval would compare them.
os.environ["TQDM_DISABLE"] = "1"
if "PYTEST_XDIST_WORKER" in os.environ:  # the workers already fill the cores, and BLAS threads spin
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
