local harness = require("harness")

local function sort(list)
  local before = {}
  while list do
    local cell, x = list, list.head
    list = list.tail
    local last, rest = before, before.tail
    while rest and x > rest.head do
      last, rest = rest, rest.tail
    end
    last.tail, cell.tail = cell, rest
  end
  return before.tail
end

harness.time(function(n) return harness.checksum(sort(harness.randoms(n, 42))) end)
