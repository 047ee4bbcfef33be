local harness = require("harness")
local mix = harness.mix

local function reverse(list)
  local reversed
  while list do
    local cell = list
    list = list.tail
    cell.tail, reversed = reversed, cell
  end
  return reversed
end

local function push(q, x) q.back = { head = x, tail = q.back } end

local function pop(q)
  local cell = q.front
  if not cell then
    if not q.back then return 0 end
    cell, q.back = reverse(q.back), nil
  end
  q.front = cell.tail
  return cell.head
end

harness.time(function(n)
  local q, sum = { front = harness.randoms(n, 42), back = nil }, 0
  for _ = 1, 2000 * n do
    local x = pop(q)
    push(q, x + 1)
    sum = mix(sum, x)
  end
  return sum
end)
