open Harness

type tree = Tip | Fork of tree * int * tree

let rec build depth x =
  if depth = 0 then Tip else Fork (build (depth - 1) (2 * x), x, build (depth - 1) ((2 * x) + 1))

let rec total = function Tip -> 0 | Fork (l, x, r) -> total l + x + total r

let rec many count depth sum =
  if count = 0 then sum else many (count - 1) depth (mix sum (total (build depth count)))

let rec depths depth count sum =
  if depth < 4 then sum else depths (depth - 4) (16 * count) (many count depth sum)

let () =
  time (fun n ->
      let lasting = build n 1 in
      let sum = depths n 8 0 in
      mix sum (total lasting))
