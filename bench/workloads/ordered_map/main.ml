open Harness
module Numbers = Map.Make (Int)

let rec inserts n key m = if n = 0 then m else inserts (n - 1) (next key) (Numbers.add key n m)

let rec lookups n key m sum =
  if n = 0 then sum else lookups (n - 1) (next key) m (mix sum (Numbers.find key m))

let rec removals n key m = if n = 0 then m else removals (n - 1) (next key) (Numbers.remove key m)

let () =
  time (fun n ->
      let full = inserts n 1 Numbers.empty in
      let sum = lookups n 1 full 0 in
      mix sum (Bool.to_int (Numbers.is_empty (removals n 1 full))))
