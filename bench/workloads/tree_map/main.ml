open Harness

type tree = Leaf of int | Node of int * tree * tree

let rec build depth x =
  if depth = 0 then Leaf x else Node (x, build (depth - 1) (2 * x), build (depth - 1) (2 * x + 1))

let rec map t k =
  match t with Leaf x -> Leaf (x + k) | Node (x, l, r) -> Node (x + k, map l k, map r (k + 1))

let rec total = function Leaf x -> x | Node (x, l, r) -> x + total l + total r

let rec repeat t rounds sum =
  if rounds = 0 then sum
  else
    let t = map t rounds in
    repeat t (rounds - 1) (mix sum (total t))

let () = time (fun n -> repeat (build n 1) 40 0)
