local harness = require("harness")

local before = {}

local function merge(a, b)
  local last = before
  while a and b do
    if a.head <= b.head then
      last.tail = a
      last, a = a, a.tail
    else
      last.tail = b
      last, b = b, b.tail
    end
  end
  last.tail = a or b
  return before.tail
end

local function sort(list)
  if not list or not list.tail then return list end
  local a, b
  while list do
    local cell = list
    list = list.tail
    cell.tail = a
    a, b = b, cell
  end
  return merge(sort(a), sort(b))
end

harness.time(function(n) return harness.checksum(sort(harness.randoms(n, 42))) end)
