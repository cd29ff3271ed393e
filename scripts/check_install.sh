#!/usr/bin/env bash
# Install the last commit from a wheel and from a git URL, each in a new virtual environment,
# and run the README's main job with each, away from the checkout.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

git clone --quiet "$checkout" source
for way in wheel git; do
    "${PYTHON:-python3}" -m venv "$way"
done
wheel/bin/pip wheel --quiet --no-deps --wheel-dir dist ./source
wheel/bin/pip install --quiet dist/loopgraph_ym-*.whl
git/bin/pip install --quiet "git+file://$scratch/source"
rm -rf source

for way in wheel git; do
    "$way/bin/loopgraph" integrand --loops 2 --legs 4 --on-shell -o "$way.txt"
done
cmp wheel.txt git.txt
tail -n 1 wheel.txt | grep '^# end: '
