# Builds a wheel from the sdist, repairs it, and uses it from outside the checkout.
set -euo pipefail
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT

python -m build --no-isolation --outdir "$scratch/dist" > "$scratch/log" 2>&1 || { cat "$scratch/log"; exit 1; }
tar --list --file "$scratch"/dist/*.tar.gz --wildcards '*/CHANGELOG.md' '*/docs/platforms.md'
auditwheel repair --wheel-dir "$scratch/wheelhouse" "$scratch"/dist/*.whl

cp -r examples "$scratch"
cd "$scratch"
python -m venv env
env/bin/pip install --quiet --no-compile wheelhouse/*.whl cython "setuptools>=70.1"
for field in 'License-File: .*union.LICENSE' Classifier: Keywords:; do
    grep -q "^$field" env/lib/*/site-packages/twosms-*.dist-info/METADATA
done
PYTHONIOENCODING=ascii env/bin/python examples/quickstart.py
env/bin/pip install --quiet --no-build-isolation ./examples/cython_package
env/bin/python examples/cython_package/check.py
