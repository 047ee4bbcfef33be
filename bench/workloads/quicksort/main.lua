local harness = require("harness")

local function sort(pivot, rest)
  if not pivot then return rest end
  local p, list = pivot.head, pivot.tail
  local lo, hi
  while list do
    local cell = list
    list = list.tail
    if cell.head < p then
      cell.tail, lo = lo, cell
    else
      cell.tail, hi = hi, cell
    end
  end
  pivot.tail = sort(hi, rest)
  return sort(lo, pivot)
end

harness.time(function(n) return harness.checksum(sort(harness.randoms(n, 42), nil)) end)
