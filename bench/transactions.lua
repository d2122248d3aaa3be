-- For wrk: purchases over 1,000 accounts, 45 s apart in each.
local count = 0

function request()
  count = count + 1
  local ms = count * 45
  local body = string.format(
    '{"transaction": {"account-id": "a%d", "merchant": "Shop %d", "amount": %d, "time": "%s.%03dZ"}}',
    math.random(0, 999), math.random(200), math.random(500),
    os.date("!%Y-%m-%dT%H:%M:%S", 1704067200 + math.floor(ms / 1000)), ms % 1000)
  return wrk.format("POST", "/transactions", nil, body)
end

function done(summary, latency)
  local e = summary.errors
  print(string.format('{"rate": %f, "p99Ms": %f, "errors": %d}', summary.requests / summary.duration * 1e6,
    latency:percentile(99) / 1000, e.connect + e.read + e.write + e.status + e.timeout))
end
