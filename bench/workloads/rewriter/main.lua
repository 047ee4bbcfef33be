local harness = require("harness")
local next, mix = harness.next, harness.mix

local function generate(depth, seed)
  local choice = seed % 8
  if depth == 0 then return { kind = choice < 4 and "num" or "var", value = choice } end
  local a = generate(depth - 1, next(seed))
  if choice == 0 then return { kind = "neg", left = a } end
  local b = generate(depth - 1, next(seed + depth))
  return { kind = choice < 5 and "add" or "mul", left = a, right = b }
end

local function rewrite_add(e)
  local a, b = e.left, e.right
  if a.kind == "num" then
    if b.kind == "num" then
      a.value = (a.value + b.value) % 10007
      return a
    end
    if a.value == 0 then return b end
    if b.kind ~= "add" or b.left.kind ~= "num" then return e end
    a.value, e.right = (a.value + b.left.value) % 10007, b.right
  elseif b.kind == "num" then
    e.left, e.right = b, a
  elseif a.kind == "add" then
    e.left, a.left, a.right = a.left, a.right, b
    e.right = rewrite_add(a)
  else
    return e
  end
  return rewrite_add(e)
end

local function rewrite_neg(e)
  local a = e.left
  if a.kind == "num" then
    a.value = (10007 - a.value) % 10007
    return a
  end
  if a.kind == "neg" then return a.left end
  if a.kind ~= "add" then return e end
  e.left = a.left
  a.left, a.right = rewrite_neg(e), rewrite_neg({ kind = "neg", left = a.right })
  return rewrite_add(a)
end

local function rewrite_mul(e)
  local a, b = e.left, e.right
  if a.kind ~= "num" then
    if b.kind ~= "num" then return e end
    e.left, e.right = b, a
    return rewrite_mul(e)
  end
  local factor = a.value
  if b.kind == "num" then
    a.value = factor * b.value % 10007
    return a
  end
  if factor == 1 then return b end
  if b.kind ~= "add" then return e end
  e.right = b.left
  b.left = rewrite_mul(e)
  b.right = rewrite_mul({ kind = "mul", left = { kind = "num", value = factor }, right = b.right })
  return rewrite_add(b)
end

local function simplify(e)
  local kind = e.kind
  if kind == "num" or kind == "var" then return e end
  e.left = simplify(e.left)
  if kind == "neg" then return rewrite_neg(e) end
  e.right = simplify(e.right)
  if kind == "add" then return rewrite_add(e) end
  return rewrite_mul(e)
end

local function digest(e, sum)
  local kind = e.kind
  if kind == "num" then return mix(sum, e.value) end
  if kind == "var" then return mix(sum, e.value + 10007) end
  if kind == "neg" then return digest(e.left, sum + 1) end
  return digest(e.right, digest(e.left, sum + (kind == "add" and 2 or 3)))
end

harness.time(function(n)
  local sum = 0
  for round = n, 1, -1 do
    sum = digest(simplify(generate(12, next(round))), sum)
  end
  return sum
end)
