#!/bin/sh
# Backtests three public card files, which are not in the project: test-traffic.sh PROGRAM FOLDER. The figures come from
# a separate calculation in exact decimals, and are in the folder's README.
set -eu

program=$1
folder=$2

# The file's name, a filter for jq, and what that must give.
check() {
  got=$("$program" backtest --json --policy "$folder/policy.yaml" --columns "$folder/$1.yaml" \
    --sweep daily-spend=20000,100000 "$folder/$1.csv" | jq -c "$2")
  [ "$got" = "$3" ] || { echo "$1: expected $3, got $got" >&2 && exit 1; }
}

figures='[.transactions, .baseline.declined, .policy.declined, ."newly-declined".count, .policy."declined-amount",
  .fraud.count, .fraud.policy.caught]'
check tabformer "$figures" '[19313,2,278,276,14089569,25,3]'
check tabformer '[.sweep.values[] | .declined, ."declined-amount", .caught]' '[2990,48016188,14,58,4100973,0]'
check sparkov "$figures" '[2001,0,70,70,2562562,0,0]'
check birmingham "$figures" '[5059,0,274,274,30386283,null,null]'
