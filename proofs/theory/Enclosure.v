(** Theorem 6: lower bounds on a distribution of total mass one enclose its expectations. *)

From Spinref Require Export Markov.

Record is_order {R : numbers} (leq : R -> R -> Prop) : Prop := {
  order_difference : forall a b, leq a b <-> leq 0 (b - a);
  order_square : forall a, leq 0 (a * a);
  order_add : forall a b, leq 0 a -> leq 0 b -> leq 0 (a + b);
  order_mul : forall a b, leq 0 a -> leq 0 b -> leq 0 (a * b)
}.

Inductive outcome := plus | minus | neutral.
Definition score {R : numbers} (e : outcome) : R :=
  match e with plus => 1 | minus => - (1) | neutral => 0 end.

Definition event_mass {R : numbers} {A} (l : list A) (p : A -> R) (f : A -> outcome) (e : outcome) : R :=
  \sum_(a <- l) match f a, e with plus, plus | minus, minus | neutral, neutral => p a | _, _ => 0 end.

Definition outcome_of (a b : spin) : outcome :=
  match a, b with up, up | down, down => plus | _, _ => minus end.

(** The outcome behind TG: a history comes with a second, independent draw of the spin [j] at time
    [s + 1], and counts only if the two draws differ. *)
Definition redraw_outcome i j t s (draw : list configuration * spin) : outcome :=
  let next := (at_time (fst draw) (S s))@j in
  match next, snd draw with
  | up, up | down, down => neutral
  | _, _ => outcome_of next (at_time (fst draw) t)@i
  end.

Section Enclosure.
  Context {R : numbers} {laws : is_ring R} (leq : R -> R -> Prop).
  Add Ring R_ring : (@ring_laws R laws).

  Definition within (centre radius x : R) : Prop := leq (centre - radius) x /\ leq x (centre + radius).

  Hypothesis Horder : is_order leq.

  Lemma leq_by a b d : leq 0 d -> b - a = d -> leq a b.
  Proof. intros H <-. now apply (order_difference _ Horder). Qed.

  Lemma sum_nonnegative {A} l (f : A -> R) : (forall a, In a l -> leq 0 (f a)) -> leq 0 (sum l f).
  Proof.
    induction l as [|a l IH]; simpl; intros H.
    - apply (leq_by _ _ _ (order_square _ Horder 0)). ring.
    - apply (order_add _ Horder); auto.
  Qed.

  (** For any observable in [-1, 1], the missing mass bounds the error. *)
  Theorem enclosure {A} (l : list A) (p lower f : A -> R) :
    sum l p = 1 ->
    (forall a, In a l -> leq (lower a) (p a)) ->
    (forall a, In a l -> leq (- (1)) (f a) /\ leq (f a) 1) ->
    within (\sum_(a <- l) lower a * f a) (1 - sum l lower) (\sum_(a <- l) p a * f a).
  Proof.
    intros Htotal Hlower Hf. rewrite <- Htotal. split.
    - apply (leq_by _ _ (\sum_(a <- l) (p a - lower a) * (f a - - (1)))).
      + apply sum_nonnegative. intros a Ha.
        apply (order_mul _ Horder); apply -> (order_difference _ Horder); [auto|now apply Hf].
      + rewrite <- !sum_sub. apply sum_ext. intros a _. ring.
    - apply (leq_by _ _ (\sum_(a <- l) (p a - lower a) * (1 - f a))).
      + apply sum_nonnegative. intros a Ha.
        apply (order_mul _ Horder); apply -> (order_difference _ Horder); [auto|now apply Hf].
      + rewrite <- sum_sub, <- sum_add, <- sum_sub. apply sum_ext. intros a _. ring.
  Qed.

  Lemma score_bounded e : leq (- (1)) (score e) /\ leq (score e) 1.
  Proof.
    pose proof (order_square _ Horder 0) as H0. pose proof (order_square _ Horder 1) as H1.
    pose proof (order_add _ Horder _ _ H1 H1) as H2.
    destruct e; split; simpl;
      first [apply (leq_by _ _ _ H0); ring|apply (leq_by _ _ _ H1); ring|apply (leq_by _ _ _ H2); ring].
  Qed.

  Corollary enclosure_of_spin {A} (l : list A) (p lower : A -> R) (f : A -> spin) :
    sum l p = 1 -> (forall a, In a l -> leq (lower a) (p a)) ->
    within (\sum_(a <- l) lower a * sign (f a)) (1 - sum l lower) (\sum_(a <- l) p a * sign (f a)).
  Proof.
    intros Htotal Hlower. apply enclosure; [assumption..|]. intros a _.
    destruct (f a); [apply (score_bounded plus)|apply (score_bounded minus)].
  Qed.

  (** The form that the engines use: three lower bounds for each value. *)
  Corollary enclosure_of_events {A} (l : list A) (p : A -> R) (f : A -> outcome) (lower : outcome -> R) :
    sum l p = 1 -> (forall e, leq (lower e) (event_mass l p f e)) ->
    within (lower plus - lower minus) (1 - lower plus - lower minus - lower neutral)
      (\sum_(a <- l) p a * score (f a)).
  Proof.
    intros Htotal Hlower. set (events := [plus; minus; neutral]).
    replace (lower plus - lower minus) with (\sum_(e <- events) lower e * score e) by (simpl; ring).
    replace (1 - lower plus - lower minus - lower neutral) with (1 - sum events lower) by (simpl; ring).
    replace (\sum_(a <- l) p a * score (f a)) with (\sum_(e <- events) event_mass l p f e * score e).
    - apply enclosure; [|auto|auto using score_bounded].
      unfold event_mass. rewrite <- Htotal, sum_swap. apply sum_ext. intros a _. destruct (f a); simpl; ring.
    - unfold event_mass. setoid_rewrite sum_mul. rewrite sum_swap. apply sum_ext. intros a _.
      destruct (f a); simpl; ring.
  Qed.

  (** TG is twice the expectation of an outcome, under a distribution of total mass one. *)
  Theorem TG_as_outcome {E : numbers} (W : spin -> E -> R) N field start i j t s :
    (forall h, \sum_(s <- spins) W s h = 1) -> sum (configurations N) start = 1 ->
    let draws := pairs pair (tuples (configurations N) (S t)) spins in
    let p draw := probability W N field start (fst draw) * W (snd draw) (field (at_time (fst draw) s) j) in
    sum draws p = 1
    /\ value W N field start (TG i j t s)
       = 2 * \sum_(draw <- draws) p draw * score (redraw_outcome i j t s draw).
  Proof.
    intros HW Hstart draws p. unfold draws, p. rewrite !sum_pairs. cbn [fst snd]. split.
    - rewrite <- (histories_sum_to_one W N field start HW t Hstart). apply sum_ext. intros h _.
      now rewrite <- mul_sum, HW.
    - rewrite mul_sum. apply sum_ext. intros h _. unfold redraw_outcome. cbn [fst snd].
      destruct ((at_time h (S s))@j), ((at_time h t)@i); simpl; ring.
  Qed.
End Enclosure.
