local harness = require("harness")

local function range(lo, hi)
  local list
  for x = hi, lo, -1 do
    list = { head = x, tail = list }
  end
  return list
end

local function sift(prime)
  local p, last, cell = prime.head, prime, prime.tail
  while cell do
    local rest = cell.tail
    if cell.head % p ~= 0 then last = cell else last.tail = rest end
    cell = rest
  end
end

harness.time(function(n)
  local primes = range(2, n)
  local prime = primes
  while prime do
    sift(prime)
    prime = prime.tail
  end
  return harness.checksum(primes)
end)
