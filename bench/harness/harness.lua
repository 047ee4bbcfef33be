-- What every Lua workload shares: its input, its checksum and its clock.
-- Every number stays below 2^53, so LuaJIT's floats agree with Lua 5.4's integers.

local function next(seed) return seed * 48271 % 2147483647 end
local function mix(sum, x) return (sum * 31 + x) % 1000000007 end

local function randoms(n, seed)
  local before = {}
  local last = before
  for _ = 1, n do
    local cell = { head = seed, tail = nil }
    last.tail = cell
    last, seed = cell, next(seed)
  end
  return before.tail
end

local function checksum(list)
  local sum = 0
  while list do
    sum, list = mix(sum, list.head), list.tail
  end
  return sum
end

local function time(run)
  local n = tonumber(arg[1])
  local start = os.clock()
  local result = run(n)
  local seconds = os.clock() - start
  print(string.format('{"result": "%d", "seconds": %.9f}', result, seconds))
end

return { next = next, mix = mix, randoms = randoms, checksum = checksum, time = time }
