#!/bin/sh
# Times `inspect` beside tshark on a model-made capture, in cleartext and under TLS 1.3, and prints
# a Markdown table. Each time is the least CPU time of RUNS runs (3 unless set).
# Usage: capture-speed.sh [MEGABYTES [BINARY]]. It needs tshark, GNU time, Python, openssl, and
# temporary space of about three times MEGABYTES.
set -eu
here=$(dirname "$0")
megabytes=${1:-200}
binary=${2:-$here/../../target/release/hpack-kit}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Runs a command with its output in $work/out, and prints its CPU seconds and peak KiB.
cost() {
    : >"$work/costs"
    for _ in $(seq "${RUNS:-3}"); do
        env time -a -o "$work/costs" -f '%U %S %M' "$@" >"$work/out" 2>"$work/err" ||
            { cat "$work/err" >&2 && exit 1; }
    done
    awk '{ print $1 + $2, $3 }' "$work/costs" | sort -n | head -n 1
}

# tshark makes one pass, resolves no names, leaves bodies undissected, and prints only what
# `inspect` prints. The last column has an item for each block.
tshark_cost() {
    cost tshark -n --disable-protocol grpc --disable-protocol media -Y http2.header.count -T fields \
        -e frame.number -e frame.time_epoch -e ip.src -e tcp.srcport -e ip.dst -e tcp.dstport \
        -e http2.streamid -e http2.header.name -e http2.header.value -e http2.header.count "$@"
}

# Takes a title, a capture, and the option with its value that each tool needs for it.
row() {
    ours=$(cost "$binary" inspect "$2" "$3")
    blocks=$(grep -c '^# connection' "$work/out")
    theirs=$(tshark_cost -r "$2" "$4")
    their_blocks=$(awk -F '\t' '{ n += split($NF, _, ",") } END { print n + 0 }' "$work/out")
    if [ "$blocks" != "$their_blocks" ]; then
        echo "$1: inspect found $blocks blocks, and tshark $their_blocks" >&2
        exit 1
    fi
    echo "$(wc -c <"$2") $blocks $ours $theirs" | awk -v title="$1" '{
        printf "| %s | %.0f MB | %d | %.2f s | %.1f MiB ", title, $1 / 1e6, $2, $3, $4 / 1024
        printf "| %.2f s | %.1f MiB | %s |\n", $5, $6 / 1024, $3 ? sprintf("%.1f×", $5 / $3) : "-"
    }'
}

python3 "$here/make-capture.py" "$binary" "$work" "$megabytes"
tshark --version 2>/dev/null | head -n 1
echo
echo '| Capture | Size | Blocks | `inspect` | Peak | tshark | Peak | Ratio |'
echo '| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: |'
row Cleartext "$work/clear.pcap" -- -dtcp.port==8080,http2
row 'TLS 1.3' "$work/tls.pcap" "--key-log=$work/keys.log" "-otls.keylog_file:$work/keys.log"
