(** The notation in which the model is written: numbers, finite sums and products, tuples. *)

From Coq Require Export List ZArith QArith Qcanon Lia.
Export ListNotations.
Close Scope Qc_scope.
Close Scope Q_scope.

(** A type of numbers. Definitions need only its operations; theorems add [is_ring]. *)
Record numbers := {
  carrier :> Type;
  zero : carrier;
  one : carrier;
  add : carrier -> carrier -> carrier;
  mul : carrier -> carrier -> carrier;
  sub : carrier -> carrier -> carrier;
  opp : carrier -> carrier
}.
Arguments zero {_} : simpl never.
Arguments one {_} : simpl never.
Arguments add {_} : simpl never.
Arguments mul {_} : simpl never.
Arguments sub {_} : simpl never.
Arguments opp {_} : simpl never.

Class is_ring (R : numbers) : Prop := ring_laws : @ring_theory R zero one add mul sub opp eq.

Canonical integers := Build_numbers Z 0%Z 1%Z Z.add Z.mul Z.sub Z.opp.
Canonical rationals := Build_numbers Qc 0%Qc 1%Qc Qcplus Qcmult Qcminus Qcopp.

#[export] Instance integers_ring : is_ring integers := Zth.
#[export] Instance rationals_ring : is_ring rationals := Qcrt.

Declare Scope number_scope.
Delimit Scope number_scope with num.
Bind Scope number_scope with carrier.
Notation "0" := zero : number_scope.
Notation "1" := one : number_scope.
Notation "2" := (add one one) : number_scope.
Infix "+" := add : number_scope.
Infix "*" := mul : number_scope.
Infix "-" := sub : number_scope.
Notation "- x" := (opp x) : number_scope.
Open Scope number_scope.

Fixpoint sum {R : numbers} {A} (l : list A) (f : A -> R) : R :=
  match l with [] => 0 | a :: rest => f a + sum rest f end.

Fixpoint product {R : numbers} {A} (l : list A) (f : A -> R) : R :=
  match l with [] => 1 | a :: rest => f a * product rest f end.

Notation "\sum_ ( a <- l ) f" := (sum l (fun a => f))
  (at level 41, a name, f at level 41, format "\sum_ ( a  <-  l )  f") : number_scope.
Notation "\prod_ ( a <- l ) f" := (product l (fun a => f))
  (at level 36, a name, f at level 36, format "\prod_ ( a  <-  l )  f") : number_scope.

(** The numbers 0, ..., n - 1. *)
Definition below (n : nat) : list nat := seq 0 n.

(** [join a b] for every [a] in [la] and [b] in [lb]. *)
Definition pairs {A B C} (join : A -> B -> C) (la : list A) (lb : list B) : list C :=
  flat_map (fun a => map (join a) lb) la.

(** Every way to take one element from each of some lists. *)
Fixpoint choices {A} (lists : list (list A)) : list (list A) :=
  match lists with [] => [[]] | l :: rest => pairs cons l (choices rest) end.

(** Every list of [n] elements of [l]. *)
Fixpoint tuples {A} (l : list A) (n : nat) : list (list A) :=
  match n with O => [[]] | S k => pairs cons l (tuples l k) end.
