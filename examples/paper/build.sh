#!/bin/sh
# From a starter project to the tables and figures of a paper on a new scheme.  Usage: sh build.sh DIR
set -eu
here=$(cd "$(dirname "$0")" && pwd)

quench-vv init "$1"
cp "$here/imex.py" "$here/figures.py" "$here/paper.tex" "$1"
cd "$1"
new="--solver imex.py:solve --own-scheme --supports profile,weight,load"

# Hold the scheme to the orders that the paper claims. Then keep its classical result, if four digits of it are right.
quench-vv run classical fractional --cases cases.csv $new --order 2 --time-order 3 --out report
quench-vv update classical --cases cases.csv $new --accuracy 1e-4 --reason "The results in the first draft"

# Its quenching times beside the equation's own, its history, and Milne's orders.
quench-vv sweep $new --tau 0.002 --vary sigma=1.8,2 --vary length=2,3 --out times.csv --latex times.tex
quench-vv sweep --converged --vary sigma=1.8,2 --vary length=2,3 --out true-times.csv --latex true-times.tex
quench-vv solve $new --sigma 1.8 --length 2 --tau 0.002 --history history.csv --json >last.json
quench-vv milne $new --length 2 --intervals 25 --tau 0.002 --until 0.5 --json >milne.json

python figures.py
if command -v pdflatex >/dev/null; then
  pdflatex -interaction=nonstopmode -no-shell-escape paper.tex >pdflatex.out
fi
