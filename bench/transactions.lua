-- For wrk: purchases over some accounts. Arguments: how many accounts, the milliseconds from one purchase to the next,
-- and how many came before. Purchases have transaction ids only if the third argument is given.
local accounts, stepMs, count, hasIds

function init(args)
  accounts, stepMs, count, hasIds = tonumber(args[1] or 1000), args[2] or 45, args[3] or 0, args[3] ~= nil
end

function request()
  count = count + 1
  local ms = count * stepMs
  local body = string.format(
    '{"transaction": {"account-id": "a%d", %s"merchant": "Shop %d", "amount": %d, "time": "%s.%03dZ"}}',
    math.random(0, accounts - 1), hasIds and '"transaction-id": "t' .. count .. '", ' or "", math.random(200),
    math.random(500), os.date("!%Y-%m-%dT%H:%M:%S", 1704067200 + math.floor(ms / 1000)), ms % 1000)
  return wrk.format("POST", "/transactions", nil, body)
end

function done(summary, latency)
  local e = summary.errors
  print(string.format('{"rate": %f, "p99Ms": %f, "errors": %d}', summary.requests / summary.duration * 1e6,
    latency:percentile(99) / 1000, e.connect + e.read + e.write + e.status + e.timeout))
end
