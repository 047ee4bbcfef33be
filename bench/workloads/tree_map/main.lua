local harness = require("harness")

local function build(depth, x)
  if depth == 0 then return { label = x } end
  return { label = x, left = build(depth - 1, 2 * x), right = build(depth - 1, 2 * x + 1) }
end

local function map(t, k)
  t.label = t.label + k
  local left = t.left
  if left then
    map(left, k)
    return map(t.right, k + 1)
  end
end

local function total(t)
  local left = t.left
  if left then return t.label + total(left) + total(t.right) end
  return t.label
end

harness.time(function(n)
  local t, sum = build(n, 1), 0
  for rounds = 40, 1, -1 do
    map(t, rounds)
    sum = harness.mix(sum, total(t))
  end
  return sum
end)
