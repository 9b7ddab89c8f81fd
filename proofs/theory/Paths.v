(** The paths of one spin. Theorem 1: their probabilities sum to one. *)

From Spinref Require Export Sums Model.

(** Paths of spins and of fields run from the latest time back to time 0. *)
Notation path := (list spin) (only parsing).
Definition paths (n : nat) : list path := tuples spins n.

(** [w t h s] weighs spin [s] at time [t] after the field [h] at time [t - 1]. At time 0 it is the
    initial distribution, and is given the field 0. *)
Definition rule (E R : numbers) := nat -> E -> spin -> R.

Definition stochastic {E R} (w : rule E R) : Prop := forall t h, sum spins (w t h) = 1.

Definition markov_rule {E R : numbers} (p0 : spin -> R) (W : spin -> E -> R) : rule E R :=
  fun t h s => match t with O => p0 s | S _ => W s h end.

(** P[sigma | h]. The latest field acts on nothing. *)
Fixpoint path_weight {E R} (w : rule E R) (sigma : path) (h : list E) : R :=
  match sigma with
  | [] => 1
  | s :: past => w (length past) (hd 0 (tl h)) s * path_weight w past (tl h)
  end.

(** The fields up to any time depend only on the spins up to that time. *)
Definition causal_field {E : Type} n (h : path -> list E) : Prop :=
  forall k a b, length a = n -> length b = n -> skipn k a = skipn k b -> skipn k (h a) = skipn k (h b).

Lemma skipn_tl {A} k (l : list A) : skipn k (tl l) = skipn (S k) l.
Proof. destruct l; [apply skipn_nil|easy]. Qed.

Section Paths.
  Context {E R : numbers} {laws : is_ring R}.
  Add Ring R_ring : (@ring_laws R laws).

  Lemma sum_paths_zero (f : path -> R) : sum (paths 0) f = f [].
  Proof. apply sum_tuples_zero. Qed.

  Lemma sum_paths_succ n (f : path -> R) :
    sum (paths (S n)) f = \sum_(past <- paths n) \sum_(s <- spins) f (s :: past).
  Proof. apply sum_tuples_succ. Qed.

  Lemma path_weight_last (w : rule E R) past h :
    stochastic w -> \sum_(s <- spins) path_weight w (s :: past) h = path_weight w past (tl h).
  Proof. intros Hw. cbn [path_weight]. rewrite <- sum_mul, Hw. ring. Qed.

  Theorem paths_sum_to_one (w : rule E R) n (h : path -> list E) :
    stochastic w -> causal_field n h -> \sum_(sigma <- paths n) path_weight w sigma (h sigma) = 1.
  Proof.
    intros Hw. revert h. induction n as [|n IH]; intros h Hh; [now rewrite sum_paths_zero|].
    rewrite sum_paths_succ, <- (IH (fun past => tl (h (up :: past)))).
    - apply sum_ext. intros past Hpast%tuples_length.
      rewrite <- path_weight_last by exact Hw. apply sum_ext. intros s _. cbn [path_weight].
      change (tl ?l) with (skipn 1 l). now rewrite (Hh 1%nat (s :: past) (up :: past)) by (simpl; auto).
    - intros k a b Ha Hb Hab. rewrite !skipn_tl. apply Hh; simpl; auto.
  Qed.

  Corollary paths_sum_to_one_in_fixed_field (w : rule E R) n h :
    stochastic w -> \sum_(sigma <- paths n) path_weight w sigma h = 1.
  Proof. intros Hw. now apply (paths_sum_to_one w n (fun _ => h)). Qed.

  Lemma markov_rule_stochastic (p0 : spin -> R) (W : spin -> E -> R) :
    sum spins p0 = 1 -> (forall h, \sum_(s <- spins) W s h = 1) -> stochastic (markov_rule p0 W).
  Proof. intros Hp HW [|t] h; [apply Hp|apply HW]. Qed.

  Lemma path_weight_ext (w w' : rule E R) sigma h :
    (forall t h s, w t h s = w' t h s) -> path_weight w sigma h = path_weight w' sigma h.
  Proof. intros H. revert h. induction sigma as [|s past IH]; intros h; simpl; now rewrite ?H, ?IH. Qed.

  Lemma path_weight_mul (w w' : rule E R) sigma h :
    path_weight (fun t h s => w t h s * w' t h s) sigma h = path_weight w sigma h * path_weight w' sigma h.
  Proof. revert h. induction sigma as [|s past IH]; intros h; simpl; rewrite ?IH; ring. Qed.
End Paths.
