open Harness

type colour = Red | Black
type tree = Tip | Bin of colour * tree * int * tree

let balance_left colour l z r =
  match (colour, l) with
  | Black, Bin (Red, Bin (Red, a, x, b), y, c) | Black, Bin (Red, a, x, Bin (Red, b, y, c)) ->
    Bin (Red, Bin (Black, a, x, b), y, Bin (Black, c, z, r))
  | _ -> Bin (colour, l, z, r)

let balance_right colour a x r =
  match (colour, r) with
  | Black, Bin (Red, Bin (Red, b, y, c), z, d) | Black, Bin (Red, b, y, Bin (Red, c, z, d)) ->
    Bin (Red, Bin (Black, a, x, b), y, Bin (Black, c, z, d))
  | _ -> Bin (colour, a, x, r)

let rec descend t x =
  match t with
  | Tip -> Bin (Red, Tip, x, Tip)
  | Bin (colour, l, k, r) ->
    if x < k then balance_left colour (descend l x) k r
    else if x > k then balance_right colour l k (descend r x)
    else t

let insert t x = match descend t x with Tip -> Tip | Bin (_, l, k, r) -> Bin (Black, l, k, r)
let rec fill t n seed = if n = 0 then t else fill (insert t seed) (n - 1) (next seed)

let rec checksum t depth sum =
  match t with
  | Tip -> sum
  | Bin (_, l, k, r) -> checksum r (depth + 1) (mix (checksum l (depth + 1) sum) (k + depth))

let () = time (fun n -> checksum (fill Tip n 42) 0 0)
