#!/bin/bash
# round_trip.sh SCRATCH FILE...: the processes of each file read back as they were printed, and
# compile to what the file does.
set -euo pipefail
text=$1.proc
shift
for file in "$@"; do
  echo "$file" >&2
  icm compile "$file" --emit processes -o "$text"
  icm-opt "$text" | diff "$text" -
  for form in network flat; do
    icm compile "$file" --emit $form -o "$text.expected"
    icm compile - --emit $form <"$text" | diff "$text.expected" -
  done
done
