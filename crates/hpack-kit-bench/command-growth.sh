#!/bin/sh
# Prints the command's CPU time and peak memory at 1x and 10x input, as a Markdown table.
# Usage: command-growth.sh [BINARY]. It needs GNU time, and 250 MB of temporary space.
set -eu
root=$(dirname "$0")/../..
binary=${1:-$root/target/release/hpack-kit}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

text() {
    awk -v blocks=$((20000 * $1)) 'BEGIN {
        for (n = 0; n < blocks; n++)
            printf ":method: GET\n:path: /item/%d\naccept: */*\ncookie: session=%032d\n\n", n, n / 50
    }'
}

hex() { text "$1" | "$binary" encode 2>/dev/null; }

# Each entry has a body of 10,000 octets.
har() {
    awk -v entries=$((2000 * $1)) 'BEGIN {
        for (n = 0; n < 1000; n++) body = body "0123456789"
        printf "{\"log\":{\"entries\":["
        for (n = 0; n < entries; n++) {
            printf "%s{\"request\":{\"method\":\"GET\",\"url\":\"https://h%d.test/%d\"},", n ? "," : "", n % 20, n
            printf "\"response\":{\"status\":200,\"headers\":[{\"name\":\"etag\",\"value\":\"%d\"}],", n
            printf "\"content\":{\"text\":\"%s\"}}}", body
        }
        print "]}}"
    }'
}

row() {
    printf '| `%s`, %s ' "$1" "$2"
    for scale in 1 10; do
        "$2" $scale >"$work/input"
        env time -o "$work/cost" -f '%U %S %M' "$binary" "$1" "$work/input" >/dev/null 2>&1
        awk -v octets="$(wc -c <"$work/input")" \
            '{ printf "| %.1f MB | %.2f s | %.1f MiB ", octets / 1e6, $1 + $2, $3 / 1024 }' "$work/cost"
    done
    echo '|'
}

echo '| Run | Input, 1× | Time | Peak | Input, 10× | Time | Peak |'
echo '| --- | ---: | ---: | ---: | ---: | ---: | ---: |'
row encode text
row decode hex
row encode har
