(* What every OCaml workload shares: its input, its checksum and its clock. *)

let next seed = seed * 48271 mod 2147483647
let mix sum x = (sum * 31 + x) mod 1000000007

let randoms n seed =
  let rec gather n seed acc =
    if n = 0 then List.rev acc else gather (n - 1) (next seed) (seed :: acc) in
  gather n seed []

let checksum list = List.fold_left mix 0 list

let time run =
  let n = int_of_string Sys.argv.(1) in
  let start = Unix.gettimeofday () in
  let result = run n in
  let seconds = Unix.gettimeofday () -. start in
  Printf.printf "{\"result\": \"%d\", \"seconds\": %.9f}\n" result seconds
