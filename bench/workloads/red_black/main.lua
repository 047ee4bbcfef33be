local harness = require("harness")
local next, mix = harness.next, harness.mix

local function lift(low, middle, high)
  low.red, middle.red, high.red = false, true, false
  middle.left, middle.right = low, high
  return middle
end

local function balance_left(t)
  local child = t.left
  if t.red or not child.red then return t end
  local outer, inner = child.left, child.right
  if outer and outer.red then
    t.left = inner
    return lift(outer, child, t)
  elseif inner and inner.red then
    child.right, t.left = inner.left, inner.right
    return lift(child, inner, t)
  end
  return t
end

local function balance_right(t)
  local child = t.right
  if t.red or not child.red then return t end
  local inner, outer = child.left, child.right
  if inner and inner.red then
    t.right, child.left = inner.left, inner.right
    return lift(t, inner, child)
  elseif outer and outer.red then
    t.right = inner
    return lift(t, child, outer)
  end
  return t
end

local function descend(t, x)
  if not t then return { red = true, left = false, key = x, right = false } end
  local key = t.key
  if x < key then
    t.left = descend(t.left, x)
    return balance_left(t)
  elseif x > key then
    t.right = descend(t.right, x)
    return balance_right(t)
  end
  return t
end

local function checksum(t, depth, sum)
  if not t then return sum end
  return checksum(t.right, depth + 1, mix(checksum(t.left, depth + 1, sum), t.key + depth))
end

harness.time(function(n)
  local t, seed = false, 42
  for _ = 1, n do
    t, seed = descend(t, seed), next(seed)
    t.red = false
  end
  return checksum(t, 0, 0)
end)
