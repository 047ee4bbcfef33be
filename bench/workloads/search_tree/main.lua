local harness = require("harness")
local next, mix = harness.next, harness.mix

local function member(t, x)
  while t do
    local key = t.key
    if x < key then t = t.left elseif x > key then t = t.right else return true end
  end
  return false
end

-- The tree hangs to the left of `top`, so that every node has a parent.
local function insert(top, x)
  local parent, side, t = top, "left", top.left
  while t do
    parent = t
    if x < t.key then side, t = "left", t.left else side, t = "right", t.right end
  end
  parent[side] = { left = false, key = x, right = false }
end

local function least(t)
  while t.left do t = t.left end
  return t.key
end

local function remove(top, x)
  local parent, side, t = top, "left", top.left
  while t do
    local key = t.key
    if x < key then
      parent, side, t = t, "left", t.left
    elseif x > key then
      parent, side, t = t, "right", t.right
    elseif t.right then
      x = least(t.right)
      t.key = x
      parent, side, t = t, "right", t.right
    else
      parent[side] = t.left
      return
    end
  end
end

local function checksum(t, sum)
  if not t then return sum end
  return checksum(t.right, checksum(t.left, mix(sum, t.key)))
end

harness.time(function(n)
  local top, seed = { left = false }, 42
  for _ = 1, 20 * n do
    local x = seed % n
    if member(top.left, x) then remove(top, x) else insert(top, x) end
    seed = next(seed)
  end
  return checksum(top.left, 0)
end)
