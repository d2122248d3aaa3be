-- For wrk: requests from Stripe. The argument names a file with a signature, a tab and a body on each line.
dofile("bench/transactions.lua")
local file

function init(args)
  file = assert(io.open(args[1]))
end

function request()
  local signature, body = assert(file:read(), "too few requests"):match("(.-)\t(.*)")
  return wrk.format("POST", "/stripe", { ["Stripe-Signature"] = signature }, body)
end
