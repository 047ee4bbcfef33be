local harness = require("harness")
local next, mix = harness.next, harness.mix

local function merge(a, b)
  if not a then return b end
  if not b then return a end
  if b.key < a.key then a, b = b, a end
  local left, merged = a.left, merge(a.right, b)
  local i, j = left and left.rank or 0, merged.rank
  if i >= j then
    a.rank, a.right = j + 1, merged
  else
    a.rank, a.left, a.right = i + 1, merged, left
  end
  return a
end

harness.time(function(n)
  local h, seed, sum = false, 42, 0
  for _ = 1, n do
    h, seed = merge(h, { rank = 1, key = seed, left = false, right = false }), next(seed)
  end
  while h do
    h, sum = merge(h.left, h.right), mix(sum, h.key)
  end
  return sum
end)
