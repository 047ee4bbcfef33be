open Harness

let rec safe column distance = function
  | [] -> true
  | c :: rest ->
    c <> column && c <> column + distance && c <> column - distance
    && safe column (distance + 1) rest

let rec search n row column board count =
  if row = n then count + 1
  else if column = n then count
  else if safe column 1 board then
    search n row (column + 1) board (search n (row + 1) 0 (column :: board) count)
  else search n row (column + 1) board count

let () = time (fun n -> search n 0 0 [] 0)
