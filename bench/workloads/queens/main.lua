local harness = require("harness")

local function safe(column, board)
  local distance = 1
  while board do
    local c = board.head
    if c == column or c == column + distance or c == column - distance then return false end
    board, distance = board.tail, distance + 1
  end
  return true
end

local function search(n, row, board)
  if row == n then return 1 end
  local count = 0
  for column = 0, n - 1 do
    if safe(column, board) then
      count = count + search(n, row + 1, { head = column, tail = board })
    end
  end
  return count
end

harness.time(function(n) return search(n, 0, nil) end)
