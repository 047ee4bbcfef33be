open Harness

type heap = Empty | Fork of int * int * heap * heap

let rank = function Empty -> 0 | Fork (r, _, _, _) -> r

let rec merge a b =
  match (a, b) with
  | Empty, _ -> b
  | _, Empty -> a
  | Fork (_, x, l, r), Fork (_, y, _, _) ->
    if y < x then merge b a
    else
      let m = merge r b in
      let i = rank l and j = rank m in
      if i >= j then Fork (j + 1, x, l, m) else Fork (i + 1, x, m, l)

let rec fill h n seed =
  if n = 0 then h else fill (merge h (Fork (1, seed, Empty, Empty))) (n - 1) (next seed)

let rec drain h sum =
  match h with Empty -> sum | Fork (_, x, l, r) -> drain (merge l r) (mix sum x)

let () = time (fun n -> drain (fill Empty n 42) 0)
